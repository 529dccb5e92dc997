package zonediff

import (
	"context"
	"fmt"
	"io"

	"dpnic/core/jobs/zone"
	"dpnic/core/model/names"
	"dpnic/core/store"
	"dpnic/core/store/blob"
)

// Preview returns the zone that a builder would publish now. It runs that very
// builder, on stores that keep nothing, so the two cannot disagree.
func Preview(ctx context.Context, b zone.Builder, name names.Zone) (Zone, error) {
	capture := &zoneCapture{Store: b.Blobs, name: name}
	b.Store, b.Blobs, b.Log = readOnly{b.Store}, capture, nil
	_, err := b.Run(ctx, zone.Options{Force: true})
	switch {
	case capture.zone.sets != nil:
		return capture.zone, nil // Another zone's failure does not matter here.
	case err != nil:
		return Zone{}, err
	}
	return Zone{}, fmt.Errorf("%s was not built, or another build overtook this one; try again", name)
}

type readOnly struct{ store.Store }

func (readOnly) Commit(context.Context, ...store.Write) error { return nil }

// zoneCapture parses the file that would become one zone's current copy.
type zoneCapture struct {
	blob.Store
	name names.Zone
	zone Zone
}

func (c *zoneCapture) Put(_ context.Context, key blob.Key, content io.ReadSeeker, _ blob.Condition) error {
	if key != zone.CurrentKey(c.name) {
		return nil
	}
	if _, err := content.Seek(0, io.SeekStart); err != nil {
		return err
	}
	z, err := Read(content, c.name)
	if err == nil {
		c.zone = z
	}
	return err
}
