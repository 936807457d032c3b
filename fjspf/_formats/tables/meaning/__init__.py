"""What each sheet, row and column is. All guessing about them ends in a `ColumnMap`."""
