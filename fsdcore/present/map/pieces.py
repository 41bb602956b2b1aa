"""The part of the dominating region that satisfies the constraints. Only that part is coloured and counted."""

import shapely

from fsdcore.studies.map.trio_map import TrioMap

_HAIR = 1e-9


def allowed_pieces(trio: TrioMap) -> list[shapely.Polygon]:
    """Intersect the region with the constraints. Allowed lines and points become very thin polygons."""
    if trio.allowed.everywhere:
        return list(trio.regions.pieces)
    allowed = shapely.union_all(shapely.buffer(shapely.get_parts(trio.allowed.shape), _HAIR, quad_segs=1))
    parts = (part for piece in trio.regions.pieces for part in shapely.get_parts(piece.intersection(allowed)))
    return [part for part in parts if isinstance(part, shapely.Polygon) and not part.is_empty]
