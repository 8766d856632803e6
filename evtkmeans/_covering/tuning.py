"""Every value of `CoveringClustering` that was tuned, with its reason.

They were chosen on the sets of `make shapes` and `make embeddings`, on twenty labelled tables, on
46 more sets of shapes, and on blobs of many sizes and dimensions.
"""

from dataclasses import dataclass

# The sample, and the space in which it is measured.
SAMPLE_ROWS = 12_000  # More show rarer clusters, but finding neighbours takes the square's time.
MOST_AXES = 256  # Many clusters get an axis each, but each axis costs time.

# Near-copies, wild rows, and columns that were rounded.
PROBES = 400  # Rows whose distances show them. So many find what a twentieth of the rows have.
JUMP = 30.0  # Rows this many times nearer than the next are copies, and farther, wild ones.
LEAST_ORIGINALS = 60  # Fewer tight groups than this are the clusters, and not copies.
LEAST_LEVELS = 4  # A column of fewer values holds categories, and was not rounded.
LEAST_PEAK = 3.0  # So does one whose commonest value is not this many times its rarest.

# The pieces from which the hierarchies start.
PIECE_RESOLUTION = 20.0  # Of the modularity. It gives a few hundred pieces.
MOST_SINGLE_ROWS = 500  # Up to so many, each row is a piece, which cuts more finely.

# The judge, of a heap.
SMALL_SIZE = 0.2  # Of the average size. Chipping off less is cheap, and leaves others in a heap.

# The judge, among numbers of clusters.
SHORTLIST = 4  # The numbers that each hierarchy suggests. Those further down are seldom chosen.
BALANCE_WEIGHT = 3.1  # Without it, one odd group against all the rest would be the best answer.
DETAIL_WEIGHT = 2.3  # Lets many compact classes outweigh the cleaner cut between a few large ones.
GAP_WEIGHT = 1.1  # Of a gap in Ward's tree, which shows round clusters even where they touch.
CHANCE_GAP = 0.35  # Gaps up to this wide are found among texts and images at any number.
CLOUD_SUPPORT = 6.5  # For one cluster, if there is no valley. It must outweigh any slicing.
DISTANCE_COST = 16.0  # Of a number twice what `resolution` asks. With less, it skips levels.

# Labelling rows.
THINNING = 8  # Well inside a large cluster, one prototype is enough for so many rows.

# Outlier p-values.
PLACING_SHARE = 0.3  # More rows place the centres better, and leave fewer to calibrate on.
PLACING_STEPS = 3  # Of k-means. The centres need only be spread over the rows.
ISOLATED_NCUT = 0.02  # Below this, a tiny piece is taken for outliers. More takes in real clusters.
EXTRA_PIECES = 10  # Beyond the clusters, among which such pieces are sought.


@dataclass(frozen=True)
class Tuning:
    """The values that `cut` needs too. A fit keeps its own, so no change here alters a pickle."""

    # The graph of nearest neighbours.
    least_axes: int = 64  # Wide rows keep so many principal axes. Later ones hold mostly noise.
    least_neighbours: int = 6  # So few follow a thin shape, and fewer would break it apart.
    most_neighbours: int = 30  # So many see through noise, and more would blur small clusters.

    # The proposers.
    resolution: float = 0.85  # Of the modularity. With more, topics fall into subtopics.
    spare_pieces: float = 1.3  # For each cluster, before merging. More harm large clusters.
    prior_cut: float = 0.3  # Rows added to a volume, so that a few outliers are no perfect cut.
    least_density: float = 0.78  # Between two pieces, over their peaks. Blobs 3σ apart have less.
    valley_width: float = 0.3  # Of the window that counts rows there, over the means' distance.
    touching: float = 1e-3  # Pieces that share less of their weight are not tested for a valley.
    most_steps: int = 30  # Of k-means and the mixture. From a good start, later ones move few rows.
    mixture_rows: int = 2000  # More take longer, and place a mixture no better.
    most_mixture_size: int = 500  # Clusters times features. Past it, covariances are too many.

    # The judge, among partitions into the same number of clusters.
    least_size: int = 5  # Of a chosen cluster, in rows. Smaller ones have no radius to speak of.
    clean_cut: float = 3e-4  # Cuts well below this are equally clean, and the Silhouette decides.
    silhouette_weight: float = 2.0  # With more, rings are cut across. With less, far groups join.
    splinter_weight: float = 20.0  # Chipping off a few rows is cheap. More loses real rare classes.
    convex_advantage: float = 0.55  # k-means never saw the graph, in which others find noise.
    community_advantage: float = 0.3  # Over the cuts, which were fitted to what the judge measures.
    valley_support: float = 1.7  # For clusters with a valley between each two, which slices lack.
    blob_distance: float = 3.7  # In σ. It shows a valley: the halves of an even cloud have 3.46.

    # Clean gaps.
    far_distance: float = 5.0  # In σ. Pieces of one cloud hardly ever lie so far apart.
    narrow_cut: float = 0.002  # A lower normalised cut follows a gap. More takes in real tables.
    narrow_lead: float = 6.0  # Over k-means. In a cloud, a search cuts up to five times less.
