def growing(amount):
    """A job that is tried again gets more memory and time."""
    return lambda wildcards, attempt: attempt * amount


def reported(paper, item):
    """An item's files, with those that Snakemake's own report shows."""
    labels, paths = {"item": item.name}, plan.outputs(paper, item)
    shown = {path: report(path, category=paper, labels=labels) for path in paths}
    return [shown[path] if path.endswith((".png", ".md")) else path for path in paths]
