"""How well does the model predict recorded days?"""
