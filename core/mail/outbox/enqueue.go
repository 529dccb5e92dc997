package outbox

import (
	"context"
	"fmt"
	"strings"

	"dpnic/core/store"
	"dpnic/core/store/blob"
	"dpnic/core/store/queue"
)

// BodiesPrefix is where the object store keeps the bodies of long letters.
const BodiesPrefix blob.Key = "letters/"

// maxInlineBody leaves room for many letters in one commit.
const maxInlineBody = 32 << 10

// NewID returns a letter's id. Ids sort by stamp, and are fit for a Message-ID
// (RFC 5322 §3.6.4) and for a file's name.
func NewID(s store.Stamp) string { return strings.Replace(s.Unique(), "#", ".", 1) }

// Enqueue returns the write that queues a letter, for the caller to commit. A
// long body goes to the object store first; if the commit then fails, nothing
// refers to the object.
func Enqueue(ctx context.Context, blobs blob.Store, l Letter) (store.Write, error) {
	if len(l.Body) > maxInlineBody {
		key := BodiesPrefix + blob.Key(l.ID) + ".txt"
		if err := blobs.Put(ctx, key, strings.NewReader(l.Body), blob.Condition{}); err != nil {
			return store.Write{}, fmt.Errorf("store the body of letter %s: %w", l.ID, err)
		}
		l.Body, l.BodyObject = "", key
	}
	return queue.PutInLane(store.Outbox, l.Route(), l.ID, l)
}
