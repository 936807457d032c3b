"""Fills the gaps of a mapping from headings and cells. All guessing is here."""
