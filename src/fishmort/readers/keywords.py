"""The arguments of `read`, and the options by which a user tells any command what a file means."""

from pathlib import Path

from fishmort.keywords import REQUIRED, Argument, Keyword, Option, switch

FILE_PANEL, SURVEYS_PANEL = "What the file means", "An assessed stock: catch at age with surveys at age"
STOCK_FORMS = "a folder, a Lowestoft index file, an ASAP 3 file, or an FLStock or SAM's data saved by R"
AGES_FILE = (
    "Counts at age, or a row for each fish. The file may be CSV, a workbook, R's, Lowestoft or DATRAS."
)

FILE_MEANING = {
    "sheet": Option(
        "The sheet of a workbook, or the object in a file saved by R. For the file of another option, "
        "write OPTION=NAME, as in effort=Trips.",
        "NAME",
        list[str],
        panel=FILE_PANEL,
        python_type="str, list of str, or dict of argument to name",
    ),
    "column": Option(
        "Name the column that has a role: age, count, year, length, date, sample_size, cohort, effort, "
        "catch, a survey's index, or fish if a fish may have several rows. The name none says that no column "
        "has it.",
        "ROLE=NAME",
        list[str],
        panel=FILE_PANEL,
        python_type="dict of role to name",
        in_python='For example, `column={"age": "Final"}`.',
    ),
    "where": Option(
        "Use only the rows that have this value in this column. Several values for one column are "
        "alternatives.",
        "COLUMN=VALUE",
        list[str],
        panel=FILE_PANEL,
        python_type="dict of column to value or list of values",
        in_python='For example, `where={"Sex": ["F", "M"]}`.',
    ),
    "missing": Option(
        "A code that stands for no value, such as 99. Write COLUMN=CODE to confine it to one column.",
        "CODE",
        list[str],
        panel=FILE_PANEL,
        python_type="str, number or list of them",
    ),
    "by": Option(
        "A column whose groups or fleets are kept apart. The name none pools them.",
        "COLUMN",
        list[str],
        panel=FILE_PANEL,
        python_type="str or list of str",
    ),
    "age_length_key": switch(
        "Raise the ages to the lengths of all the measured fish. Use it if fish were chosen for ageing by "
        "their length.",
        FILE_PANEL,
    ),
    "no_plus_group": switch("The last age is a single age, whatever the file suggests.", FILE_PANEL),
}
AGE_FILE_MEANING = FILE_MEANING | {
    "plus_group": switch("The last age takes in all older fish, as a header such as 7+ says.", FILE_PANEL),
    "catch_at_age": switch(
        "The table is the catch at age, in any unit, and not samples. Its totals are then the catch.",
        FILE_PANEL,
    ),
}
STOCK_MEANING = {
    "timing": Option(
        "When a survey is made, as the part of the year that has passed: 0.75 is 1 October. Without a name, "
        "it is for every survey whose file gives none.",
        "[SURVEY=]PART",
        list[str],
        panel=SURVEYS_PANEL,
        python_type="number, or dict of survey to number",
    ),
    "survey_plus_group": Option(
        "A survey whose last age takes in all older fish.",
        "SURVEY",
        list[str],
        panel=SURVEYS_PANEL,
        python_type="str or list of str",
    ),
    "drop_survey": Option(
        "A survey to leave out.", "SURVEY", list[str], panel=SURVEYS_PANEL, python_type="str or list of str"
    ),
    "closed": Option(
        "Years in which there was no fishing, so that F is zero. Otherwise a year without catch is taken as "
        "not observed.",
        "LO:HI",
        list[str],
        default=(),
        panel=SURVEYS_PANEL,
        python_type="(first, last), or a list of them",
    ),
}
ARRAY_LABELS = {
    "first_year": Keyword("The first year of `counts`, if that is an array.", python_type="int"),
    "first_age": Keyword("The first age of `counts`, if that is an array.", python_type="int"),
}

READ = {
    "counts": Argument(
        f"{AGES_FILE} Or an assessed stock: {STOCK_FORMS}.",
        "FILE",
        Path,
        default=REQUIRED,
        python_type="path or DataFrame",
    ),
    "surveys": Option(
        "Show the surveys at age: survey, year, age, index and timing.",
        kind=bool,
        default=False,
        python_type="bool, path, DataFrame or list of them",
        in_python="If they are not in the first file, give their own.",
        on_command_line="If they are not in the first file, name their own files after this flag.",
    ),
    **STOCK_MEANING,
    **AGE_FILE_MEANING,
}
