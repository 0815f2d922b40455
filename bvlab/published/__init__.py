"""The five examples, their printed numbers, and the comparison with the engine."""

from bvlab.published import examples
from bvlab.published.digits import agrees
from bvlab.published.publications import printed
from bvlab.published.verification import verify

__all__ = ["agrees", "examples", "printed", "verify"]
