"""Whether a study's populations and samples can be made into tables, and how large those will be."""

from dataclasses import dataclass

from fishmort.estimator import cells_in
from fishmort.study.config import Study

# For each kind of sample that has years and ages, the bytes of Parquet for each cell of one sample: in
# populations.parquet, and in samples.parquet for each strategy.
CELL_BYTES = {"ages": (25, 2), "fishery": (25, 2), "surveys": (8, 7), "assessed": (8, 8)}
ARCHIVE_BYTES = 8  # for each value


@dataclass(frozen=True)
class StageSizes:
    """The rough size of what `keep_stages` keeps."""

    rows: float
    table_bytes: float
    archive_bytes: float

    @classmethod
    def of(cls, study: Study) -> "StageSizes":
        scenarios, replicates = [each.settings for each in study.scenarios], study.config.replicates
        strategies = len({method.strategy for method in study.methods})
        cells = replicates * sum(map(cells_in, scenarios)) if has_tables(study) else 0
        of_population, of_sample = CELL_BYTES.get(study.model.data, (0, 0))
        return cls(
            cells * (1 + strategies),
            cells * (of_population + strategies * of_sample),
            replicates * sum(map(study.model.values, scenarios)) * ARCHIVE_BYTES,
        )

    def notes(self) -> list[str]:
        """A note on the room that they need, if that is over a gigabyte."""
        tables, archives = self.table_bytes / 1e9, self.archive_bytes / 1e9
        if tables + archives <= 1:
            return []
        in_tables = (
            f"about {tables:,.1f} GB as populations.parquet and samples.parquet, and " if tables else ""
        )
        return [f"keep_stages will write {in_tables}about {archives:,.1f} GB as archives under shards."]


def has_tables(study: Study) -> bool:
    """Whether the study's samples have years and ages, which are the rows of those tables."""
    return study.model.data in CELL_BYTES
