"""Impulse repair between files and pipes, which keeps all but the damaged samples as they were."""
