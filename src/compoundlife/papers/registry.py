"""The list of papers. It imports nothing heavy, since the Snakefile reads it."""

from compoundlife.papers.barretosouza2013 import contents as barretosouza2013
from compoundlife.papers.gitifar2016 import contents as gitifar2016
from compoundlife.papers.mahmoudi2014 import contents as mahmoudi2014
from compoundlife.papers.manuscript import contents as manuscript
from compoundlife.papers.paper import Paper, Settings
from compoundlife.papers.rahmouni2018 import contents as rahmouni2018

PUBLISHED = {
    contents.NAME: contents.paper
    for contents in (gitifar2016, mahmoudi2014, rahmouni2018, barretosouza2013)
}


def all_papers(settings: Settings) -> dict[str, Paper]:
    """Return the published papers and then the configuration's manuscripts, by name."""
    papers = {name: declare(settings) for name, declare in PUBLISHED.items()}
    return papers | {name: manuscript.paper(name, settings) for name in settings["manuscripts"]}
