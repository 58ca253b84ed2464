"""How often can trains run, and what sets the limit?"""
