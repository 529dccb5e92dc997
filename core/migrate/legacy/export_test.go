package legacy

// LoseScratch makes every later use of the scratch file fail.
func (im *Import) LoseScratch() { im.scratch.close() }
