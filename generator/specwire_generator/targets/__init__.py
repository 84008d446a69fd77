"""What is made from the model: Python packages, reference pages and dissectors."""
