"""The earliest date that can be promised for a prospective order."""

from fjspf._quotes.quoting import Quote, quote

__all__ = ["Quote", "quote"]
