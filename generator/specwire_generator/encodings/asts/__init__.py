"""ASTS Bridge: tables and transactions of fixed-width text."""
