"""The spec language: text and XML to a syntax tree, and back, with the problems found."""
