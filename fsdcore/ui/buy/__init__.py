"""Buy: what do I order?"""
