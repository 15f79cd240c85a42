"""Arrays small enough for a page: rounded, differenced, compressed and stored once each."""

import base64
import hashlib
import json
import zlib
from typing import Any

import numpy as np

_MISSING = -(2**31)
_SHORT = 64


class Packer:
    """Writes JSON in which long arrays are references into one block. page.js undoes it."""

    def __init__(self) -> None:
        self._compressor = zlib.compressobj(4)
        self._chunks: list[bytes] = []
        self._offsets: dict[bytes, int] = {}
        self._size = 0

    def pack(self, values: np.ndarray, scale: float = 100) -> dict[str, Any]:
        """Keep multiples of 1/`scale`. Times are kept to the minute."""
        if values.dtype.kind == "M":
            whole, scale = values.astype("datetime64[m]").astype("<i4"), 0
        else:
            scaled = np.round(np.asarray(values, float) * scale).clip(_MISSING + 1, -_MISSING - 1)
            whole = np.where(np.isnan(scaled), _MISSING, scaled).astype("<i4")
        # Differences wrap around, and so does their sum in the page. Folding in the sign leaves
        # the upper bytes zero, and like bytes go together.
        steps = np.diff(whole, prepend=np.int32(0))
        content = ((steps << 1) ^ (steps >> 31)).view(np.uint8).reshape(-1, 4).T.tobytes()
        digest = hashlib.sha256(content).digest()
        if digest not in self._offsets:
            self._offsets[digest] = self._size
            self._size += len(content)
            self._chunks.append(self._compressor.compress(content))
        return {"packed": [self._offsets[digest], len(whole), scale]}

    def _plain(self, value: Any) -> Any:
        if isinstance(value, dict):
            return {key: self._plain(each) for key, each in value.items()}
        if isinstance(value, np.ndarray) and value.ndim == 1:
            if len(value) > _SHORT or value.dtype.kind == "M":
                return self.pack(value)
            value = value.round(4)
        if isinstance(value, list | tuple | np.ndarray):
            return [self._plain(each) for each in value]
        value = value.item() if isinstance(value, np.generic) else value
        return None if isinstance(value, float) and not np.isfinite(value) else value

    def script(self, content: dict[str, Any]) -> str:
        """JSON that no text inside it can break out of a script element with."""
        plain = self._plain(content)
        block = base64.b64encode(b"".join([*self._chunks, self._compressor.flush()])).decode()
        text = json.dumps(plain | {"block": block}, separators=(",", ":"), allow_nan=False)
        return text.replace("<", "\\u003c")
