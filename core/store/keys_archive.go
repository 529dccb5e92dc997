package store

import (
	"context"
	"fmt"
)

// ImportingKey exists while an import is unfinished, and holds how far it has got.
var ImportingKey = Key{Records, part(Settings, "importing"), alone}

// ImportedKey holds the last import that was finished.
var ImportedKey = Key{Records, part(Settings, "imported"), alone}

// FormatKey holds the format of the whole store. A release that raises Format writes this
// item before any other; a store without it has format 1.
var FormatKey = Key{Records, part(Settings, "format"), alone}

// CheckFormat returns ErrNewerFormat if a later release has written to the store.
func CheckFormat(ctx context.Context, s Store) error {
	it, err := GetOne(ctx, s, FormatKey)
	if err == nil && it.Format > Format {
		return fmt.Errorf("the store has format %d, and this build knows %d: %w", it.Format, Format, ErrNewerFormat)
	}
	return err
}
