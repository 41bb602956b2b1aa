"""Find: what is the mix?"""
