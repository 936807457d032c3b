"""What headings mean: the roles of columns, and the other words that planners use."""
