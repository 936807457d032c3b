"""From a CSV file, a workbook or a DataFrame to a `Grid` of cells, and the `Table` within it."""
