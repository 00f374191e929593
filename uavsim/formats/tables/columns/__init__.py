"""Which columns say who, where and when, and which hold split times."""
