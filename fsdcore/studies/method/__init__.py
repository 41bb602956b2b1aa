"""The numerical experiments of Ryu (2009), and the results that the paper reports."""
