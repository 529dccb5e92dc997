package store

// ImportingKey exists while an import is unfinished, and holds how far it has got.
var ImportingKey = Key{Records, part(Settings, "importing"), alone}

// ImportedKey holds the last import that was finished.
var ImportedKey = Key{Records, part(Settings, "imported"), alone}
