import { areaOf, type Box, intersection, type OverlapRule, overlapOf, type Rectangle, type Size } from "./boxes.js";
import { RectangleIndex } from "./rectangle-index.js";

/** A box that ends this near its tile's edge, as a share of the tile, may go on beyond it. */
const EDGE_SHARE = 0.02;
/** Two views of one object agree this well, by IoU, within the part that both tiles show. */
const LEAST_AGREEMENT = 0.4;
/** A piece may be taken for another class than the whole. It must then agree better. */
const LEAST_AGREEMENT_ACROSS_CLASSES = 0.75;
/** Of the outline of all views, which a view must fill to count as the whole object. */
const LEAST_WHOLE_SHARE = 0.6;

export interface TileBoxes {
  tile: Rectangle;
  /** In the pixels of the whole image. */
  boxes: Box[];
}

interface View {
  box: Box;
  tile: Rectangle;
  isCut: boolean;
  /** The views of its object so far, itself included. */
  group: View[];
}

/**
 * Makes one box of the views that several tiles have of an object. Views are paired in the order of how well they
 * agree, and no object takes two from one tile, so that neighbours in a crowd stay apart. An object that does not
 * fit is dropped with all of its pieces, and hides no other.
 */
export function joinAcrossSeams(
  tiles: TileBoxes[],
  image: Size,
  rule: OverlapRule,
  fits: (box: Box) => boolean,
): Box[] {
  const viewsByTile = tiles.map(({ tile, boxes }) => ({ tile, views: boxes.map((box) => viewOf(box, tile, image)) }));
  const pairs: { a: View; b: View; agreement: number }[] = [];
  const cellSize = Math.max(
    1,
    ...tiles.slice(0, 1).map(({ tile }) => Math.max(tile.right - tile.left, tile.bottom - tile.top)),
  );
  const earlier = new RectangleIndex<(typeof viewsByTile)[number]>(cellSize);
  for (const other of viewsByTile) {
    const neighbours = new Set(earlier.near(other.tile));
    earlier.add(other.tile, other);
    for (const one of neighbours) {
      const shared = sharedBy(one.tile, other.tile);
      if (areaOf(shared) === 0) continue;
      const isThere = ({ box }: View): boolean => areaOf(intersection(box, shared)) > 0;
      const others = other.views.filter(isThere);
      for (const a of one.views.filter(isThere)) {
        for (const b of others) {
          const agreement = agreementOf(a, b, shared, rule);
          if (agreement > 0) pairs.push({ a, b, agreement });
        }
      }
    }
  }
  for (const { a, b } of pairs.sort((one, other) => other.agreement - one.agreement)) {
    if (a.group.some(({ tile }) => b.group.some((view) => view.tile === tile))) continue;
    const group = [...a.group, ...b.group];
    for (const view of group) view.group = group;
  }
  const groups = new Set(viewsByTile.flatMap(({ views }) => views.map(({ group }) => group)));
  const isKept = (views: View[]): boolean =>
    !isStray(
      views,
      (piece) =>
        earlier.near(piece).map(({ tile, views }) => ({ tile, boxes: views.map(({ box }) => box).filter(fits) })),
      rule,
    );
  const objects = [...groups].filter(isKept).map(objectOf);
  return withoutDuplicates(
    objects.filter(({ box }) => fits(box)),
    rule,
    cellSize,
  );
}

/**
 * Whether this is a lone piece of something that a neighbouring tile has boxed too short. That tile shows most of the
 * piece and what lies beyond its cut, and has a larger box of its class there.
 */
function isStray(
  [view, ...others]: View[],
  tilesAt: (piece: Box) => TileBoxes[],
  { familyOf, overlapThreshold }: OverlapRule,
): boolean {
  if (!view?.isCut || others.length > 0) return false;
  const piece = view.box;
  return tilesAt(piece).some(({ tile, boxes }) => {
    if (tile === view.tile || areaOf(intersection(piece, tile)) <= overlapThreshold * areaOf(piece)) return false;
    return boxes.some(
      (box) =>
        familyOf(box.classNum) === familyOf(piece.classNum) &&
        areaOf(box) > areaOf(piece) &&
        areaOf(intersection(box, partOf(view, tile))) > overlapThreshold * areaOf(box),
    );
  });
}

function marginOf({ left, top, right, bottom }: Rectangle): number {
  return EDGE_SHARE * Math.max(right - left, bottom - top);
}

function viewOf(box: Box, tile: Rectangle, { width, height }: Size): View {
  const margin = marginOf(tile);
  const isCut =
    (tile.left > 0 && box.left < tile.left + margin) ||
    (tile.top > 0 && box.top < tile.top + margin) ||
    (tile.right < width && box.right > tile.right - margin) ||
    (tile.bottom < height && box.bottom > tile.bottom - margin);
  const view: View = { box, tile, isCut, group: [] };
  view.group.push(view);
  return view;
}

/** Tiles that only touch are given a strip along their seam. */
function sharedBy(a: Rectangle, b: Rectangle): Rectangle {
  const { left, top, right, bottom } = intersection(a, b);
  const margin = marginOf(a);
  const [wider = 0, higher = 0] = [right - left, bottom - top].map((span) =>
    span >= 0 && span < 2 * margin ? margin : 0,
  );
  return { left: left - wider, top: top - higher, right: right + wider, bottom: bottom + higher };
}

/** Zero if the two are not views of one object. */
function agreementOf(a: View, b: View, shared: Rectangle, rule: OverlapRule): number {
  const isSameFamily = rule.familyOf(a.box.classNum) === rule.familyOf(b.box.classNum);
  const agreement = overlapOf(partOf(a, shared), partOf(b, shared), "iou");
  if (!a.isCut && !b.isCut) {
    // A box may stop well short of the edge that cuts its object. The two then agree only in the shared part.
    const overlap = Math.max(agreement, overlapOf(a.box, b.box, "smaller"));
    return isSameFamily && overlap > rule.overlapThreshold ? agreement : 0;
  }
  if (isSameFamily) return agreement >= LEAST_AGREEMENT ? agreement : 0;
  // Halved, so that a view of the same class is paired first.
  return agreement >= LEAST_AGREEMENT_ACROSS_CLASSES ? agreement / 2 : 0;
}

/** What lies of a view in the shared part. Where it is cut, it is taken to go on to the end of that part. */
function partOf({ box, tile }: View, shared: Rectangle): Rectangle {
  const margin = marginOf(tile);
  return intersection(shared, {
    left: box.left < tile.left + margin ? -Infinity : box.left,
    top: box.top < tile.top + margin ? -Infinity : box.top,
    right: box.right > tile.right - margin ? Infinity : box.right,
    bottom: box.bottom > tile.bottom - margin ? Infinity : box.bottom,
  });
}

interface Joined {
  box: Box;
  /** No tile shows it whole. */
  isCut: boolean;
  tiles: Rectangle[];
}

function outlineOf(boxes: Rectangle[]): Rectangle {
  return {
    left: Math.min(...boxes.map(({ left }) => left)),
    top: Math.min(...boxes.map(({ top }) => top)),
    right: Math.max(...boxes.map(({ right }) => right)),
    bottom: Math.max(...boxes.map(({ bottom }) => bottom)),
  };
}

/** The best view that shows the object whole, or else all of its pieces together under the class of the weightiest. */
function objectOf(views: View[]): Joined {
  const boxes = views.map(({ box }) => box);
  const outline = outlineOf(boxes);
  const weightOf = (box: Box): number => areaOf(box) * box.score;
  // A tile may take a part of something large for a small, whole thing.
  const [whole] = views
    .flatMap(({ box, isCut }) => (isCut || areaOf(box) < areaOf(outline) * LEAST_WHOLE_SHARE ? [] : box))
    .sort((a, b) => b.score - a.score);
  const { classNum } = whole ?? boxes.reduce((best, box) => (weightOf(box) > weightOf(best) ? box : best));
  const score = Math.max(...boxes.map((box) => (box.classNum === classNum ? box.score : 0)));
  return { box: { ...(whole ?? outline), classNum, score }, isCut: !whole, tiles: views.map(({ tile }) => tile) };
}

/**
 * Applies the overlap rule across tiles, to what pairing has left. Between whole boxes the better one stays. Unless one
 * tile has shown both, they are measured against the smaller, since either may stop short at a seam. A piece never
 * outranks what it lies in.
 */
function withoutDuplicates(
  objects: Joined[],
  { familyOf, overlapThreshold, overlapMeasure }: OverlapRule,
  cellSize: number,
): Box[] {
  const kept = new RectangleIndex<Joined>(cellSize);
  const rankOf = ({ isCut, box }: Joined): number => (isCut ? -1 / areaOf(box) : box.score);
  return objects
    .sort((a, b) => rankOf(b) - rankOf(a))
    .flatMap((object) => {
      const { box, isCut, tiles } = object;
      const isDuplicate = (rival: Joined): boolean => {
        if (familyOf(rival.box.classNum) !== familyOf(box.classNum)) return false;
        if (isCut) return areaOf(intersection(box, rival.box)) > overlapThreshold * areaOf(box);
        const measure = rival.tiles.some((tile) => tiles.includes(tile)) ? overlapMeasure : "smaller";
        return overlapOf(box, rival.box, measure) > overlapThreshold;
      };
      if (kept.near(box).some(isDuplicate)) return [];
      kept.add(box, object);
      return box;
    });
}
