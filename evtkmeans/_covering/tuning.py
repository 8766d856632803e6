"""Every value of `CoveringClustering` that was tuned, with its reason.

They were chosen on the sets of `make shapes` and `make embeddings`, on twenty labelled tables, and
on blobs of many sizes and dimensions.
"""

# The sample, and the space in which it is measured.
SAMPLE_ROWS = 12_000  # More show rarer clusters, but finding neighbours takes the square's time.
SAMPLE_ROWS_PER_CLUSTER = 40  # So that a cluster still has more rows than a row has neighbours.
LEAST_AXES = 64  # Wide rows keep this many principal axes. Later ones hold more noise than classes.
MOST_AXES = 256  # Many clusters get an axis each, but each axis costs time.

# Near-copies, and columns that were rounded.
PROBES = 400  # Rows whose distances show both. So many find what a twentieth of the rows have.
NEAR_COPY_GAP = 30.0  # Rows this many times nearer than the next are copies. Less takes in blobs.
LEAST_ORIGINALS = 60  # Fewer tight groups than this are the clusters, and not copies.
LEAST_LEVELS = 4  # A column of fewer values holds categories, and was not rounded.
LEAST_PEAK = 3.0  # So does one whose commonest value is not this many times its rarest.

# The graph of nearest neighbours.
LEAST_NEIGHBOURS = 6  # So few follow a thin shape, and fewer would break it apart.
MOST_NEIGHBOURS = 30  # So many see through noise, and more would blur small clusters.
JUDGE_NEIGHBOURS = 13  # Between those two, so that the judge sees what neither cut was fitted to.

# The proposers.
RESOLUTION = 0.85  # Of the modularity. With more, topics fall into subtopics.
PIECE_RESOLUTION = 20.0  # Gives the few hundred pieces that the hierarchies start from.
MOST_SINGLE_ROWS = 500  # Up to so many, each row is a piece, which cuts more finely.
SPARE_PIECES = 1.3  # For each cluster, before merging. More help tiny clusters, and harm large.
PRIOR_CUT = 0.3  # Added to a group's volume, in rows, so that a few outliers are no perfect cut.
LEAST_DENSITY = 0.78  # Between two pieces, over their peaks. Below it, blobs 3σ apart stay apart.
VALLEY_WIDTH = 0.3  # Of the window that counts rows there, over the distance between the means.
TOUCHING = 1e-3  # Pieces that share less of the smaller one's weight are not tested for a valley.
MOST_STEPS = 30  # Of k-means and the mixture. From a good start, later ones move few rows.
MIXTURE_ROWS = 2000  # More take longer, and place a mixture no better.
MOST_MIXTURE_SIZE = 500  # Clusters times features. Past it, full covariances are too many.

# The judge, among partitions into the same number of clusters.
CLEAN_CUT = 3e-4  # Cuts well below this are equally clean, and the Silhouette decides between them.
SILHOUETTE_WEIGHT = 2.0  # With more, rings are cut across. With less, distant groups may join.
SPLINTER_SIZE = 0.2  # Of the mean size. Chipping off less is cheap, and must not pass for a cut.
SPLINTER_WEIGHT = 20.0  # With more, real rare classes are lost where there are very many.
CONVEX_ADVANTAGE = 0.55  # k-means and the mixture never saw the graph, in which others find noise.
COMMUNITY_ADVANTAGE = 0.3  # Over the cuts, which were fitted to nearly what the judge measures.

# The judge, among numbers of clusters.
LEAST_MEAN_SIZE = 5  # Of chosen clusters, in rows. Smaller ones have no radius to speak of.
SHORTLIST = 4  # The numbers that each hierarchy suggests. Those further down are seldom chosen.
BALANCE_WEIGHT = 3.1  # Without it, one odd group against all the rest would be the best answer.
DETAIL_WEIGHT = 2.3  # Lets many compact classes outweigh the cleaner cut between a few large ones.
GAP_WEIGHT = 1.1  # Of a gap in Ward's tree, which shows round clusters even where they touch.
CHANCE_GAP = 0.35  # Gaps up to this wide are found among texts and images at any number.
VALLEY_SUPPORT = 1.7  # For clusters with a valley between each two, which slices of one lack.
CLOUD_SUPPORT = 6.5  # For one cluster, if there is no valley. It must outweigh any slicing.
RESOLUTION_WEIGHT = 2.0  # With less, `resolution` could not choose between two clean answers.

# Labelling rows.
COVERS_PER_ROW = 10  # The prototypes that share a row. More would outvote a small cluster.
LEAST_OWN_CHANCE = 1e-3  # A row that no prototype covers still goes to the nearest.
THINNING = 8  # Well inside a large cluster, one row in so many is enough as a prototype.

# Outlier p-values.
PLACING_SHARE = 0.3  # More rows place the centres better, and leave fewer to calibrate on.
PLACING_STEPS = 3  # Of k-means. The centres need only be spread over the rows.
ISOLATED_NCUT = 0.02  # Below this, a tiny piece is taken for outliers. More takes in real clusters.
EXTRA_PIECES = 10  # Beyond the clusters, among which such pieces are sought.
