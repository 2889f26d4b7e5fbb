"""Loans and sales: the cash beside a purchase, which is worked out in money of the day."""
