"""The radio link. Its public parts are the `transmitter` and `receiver` blocks."""
