"""How does a delay spread?"""
