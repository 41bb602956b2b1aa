"""Trust: did it last?"""
