"""Shops, plans and the template as rows, and rows as files."""
