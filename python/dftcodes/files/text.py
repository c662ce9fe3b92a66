"""Text files in the encodings in which people save them."""

import json


def decoded(data: bytes) -> str:
    """What is not Unicode is read as Windows-1252: it can only be in names or comments."""
    encoding = json.detect_encoding(data)  # by the byte-order mark, or by where the zeros lie
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = data.decode("cp1252" if encoding == "utf-8" else encoding, errors="replace")
    return text.lstrip("\ufeff").rstrip("\x1a\0")
