package archive

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"
	"time"

	"dpnic/core/jobs/zone"
	"dpnic/core/model/names"
	"dpnic/core/registry"
	"dpnic/core/store"
	"dpnic/core/store/blob"
)

// Exporter writes a registry as a file.
type Exporter struct {
	Identity Identity
	// Config is the text of the configuration file.
	Config string
	Now    time.Time
	// Blobs holds the bodies of long letters.
	Blobs blob.Store
	// SpoolDir needs as much room as the file. If empty, it is the system's folder.
	SpoolDir string
	// SortBytes, unless 0, is how much to sort in memory.
	SortBytes int
	// Replaces is the number of records in the export that this one will replace.
	Replaces int
	// Progress, unless nil, is called with the number of records read.
	Progress func(done int)
}

// ErrShrunk means that an export would replace one with more than twice its
// records. A damaged store or a mistyped path is likelier than so many deletions.
var ErrShrunk = errors.New("an export does not replace one with more than twice its records")

// Export writes all that a store holds. It is consistent only if nothing changes the store meanwhile.
func (e Exporter) Export(ctx context.Context, w io.Writer, s store.Store) (Header, error) {
	if err := store.CheckFormat(ctx, s); err != nil {
		return Header{}, err
	}
	return e.Write(ctx, w, func(yield func(store.Item, error) bool) {
		for _, table := range store.Tables {
			for it, err := range s.Scan(ctx, table) {
				if !yield(it, err) {
					return
				}
			}
		}
	})
}

// Write is Export for items in any order. It writes nothing until it has read them all.
func (e Exporter) Write(ctx context.Context, w io.Writer, items iter.Seq2[store.Item, error]) (Header, error) {
	h := Header{
		File: magic, Format: Format, StoreFormat: store.Format, Exported: e.Now.UTC().Truncate(time.Second),
		Serials: map[names.Zone]zone.State{}, Identity: e.Identity, Config: e.Config,
	}
	sorted := &spool{dir: e.SpoolDir, limit: cmp.Or(e.SortBytes, runBytes)}
	defer sorted.close()
	for it, err := range items {
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return h, err
		}
		if err := e.take(ctx, &h, sorted, it); err != nil {
			return h, fmt.Errorf("%s: %w", describe(it.Key), err)
		}
	}
	if e.Replaces > 2*h.Records {
		return h, fmt.Errorf("the file has %d records and the registry %d, and %w", e.Replaces, h.Records, ErrShrunk)
	}
	out := bufio.NewWriterSize(w, 1<<16)
	write := func(line []byte) error {
		_, err := out.Write(line)
		return cmp.Or(err, ctx.Err())
	}
	first, err := encodeLine(h)
	if err != nil {
		return h, err
	}
	if err := write(first); err != nil {
		return h, err
	}
	if err := sorted.merge(write); err != nil {
		return h, err
	}
	return h, out.Flush()
}

// take puts an item in the spool, in the header, or nowhere.
func (e Exporter) take(ctx context.Context, h *Header, sorted *spool, it store.Item) (err error) {
	switch {
	case it.Format > store.Format:
		return fmt.Errorf("it has format %d: %w", it.Format, store.ErrNewerFormat)
	case it.Key == store.ImportingKey:
		return registry.ErrImporting
	case it.Key == store.ImportedKey:
		h.Imported, err = store.Decode[registry.Import](it)
	case it.Key == store.ROIDKey:
		h.ROIDs = it.Count
	case it.Key.Family() == store.ZoneStates:
		var state zone.State
		state, err = store.Decode[zone.State](it)
		state.Failure = "" // It is no fault of the registry that takes the file.
		h.Serials[names.Zone(it.Key.Name())] = state
	case isRecord(it):
		line, err := e.line(ctx, it)
		if err != nil {
			return err
		}
		if h.Records++; e.Progress != nil {
			e.Progress(h.Records)
		}
		return sorted.add(entry{position(it.Key), line})
	}
	return err
}

func (e Exporter) line(ctx context.Context, it store.Item) ([]byte, error) {
	r := record{it.Key, it.Format, it.Count, it.Owner, it.Due, it.Expires.UTC(), it.Data, map[blob.Key][]byte{}}
	for _, key := range bodyKeys(it.Key, it.Data) {
		object, err := e.Blobs.Open(ctx, key)
		if errors.Is(err, blob.ErrNotFound) {
			continue // The letter cannot be sent from here either.
		} else if err != nil {
			return nil, fmt.Errorf("read the letter's body: %w", err)
		}
		r.Bodies[key], err = io.ReadAll(io.LimitReader(object, MaxLineBytes))
		if err := errors.Join(err, object.Close()); err != nil {
			return nil, fmt.Errorf("read the letter's body: %w", err)
		}
	}
	return encodeLine(r)
}

func encodeLine[T Header | record](value T) ([]byte, error) {
	var line bytes.Buffer
	encoder := json.NewEncoder(&line)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(value); err != nil {
		return nil, err
	}
	if line.Len() >= MaxLineBytes {
		return nil, fmt.Errorf("its line would be longer than the %d bytes that an import reads", MaxLineBytes)
	}
	return line.Bytes(), nil
}
