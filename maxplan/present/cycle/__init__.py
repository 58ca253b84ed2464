"""How often can trains run?"""
