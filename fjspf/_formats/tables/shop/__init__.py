"""Builds a shop from mapped tables. It follows the mapping or has a doubt, and never guesses."""
