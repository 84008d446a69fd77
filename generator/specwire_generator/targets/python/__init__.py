"""The Python target: decides every name and expression, then has templates print them."""
