"""Compare: which beats which?"""
