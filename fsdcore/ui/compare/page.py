from fsdcore.ui.frame.visit import Visit


def compare_page(visit: Visit) -> None:
    pass
