from fsdcore.ui.frame import shell

shell.redirect("find")
