# Released results that were wrong: the command, then each reason with the places that it changes.
{}
