package local

import (
	"context"
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"syscall"
	"time"

	"dpnic/infra/embedded/folder"
)

const (
	// spareEndpointsFile is EndpointsFile while no server runs. It keeps the file's
	// room on the disk for the next start.
	spareEndpointsFile = ".endpoints-spare"
	// endpointsRetry is how often a server tries to write the file that found no room.
	endpointsRetry = time.Second
)

func (r *Registry) writeEndpoints(e Endpoints) error {
	data, err := json.Marshal(e)
	if err != nil {
		return err
	}
	data = append(data, '\n')
	if spare := r.path(spareEndpointsFile); overwrite(spare, data) == nil {
		return os.Rename(spare, r.path(EndpointsFile))
	}
	return folder.WriteFile(r.path(EndpointsFile), data, 0o644)
}

// overwrite replaces a file's content in the room that it has.
func overwrite(path string, data []byte) error {
	f, err := os.OpenFile(path, os.O_WRONLY|syscall.O_NOFOLLOW, 0)
	if err != nil {
		return err
	}
	_, err = f.Write(data)
	return errors.Join(err, f.Truncate(int64(len(data))), f.Close())
}

// writeEndpointsLater tries until there is room, or ctx ends.
func (r *Registry) writeEndpointsLater(ctx context.Context, e Endpoints) {
	for r.Sleep(ctx, endpointsRetry) == nil {
		if r.writeEndpoints(e) == nil {
			return
		}
	}
}

func (r *Registry) removeEndpoints() error {
	if os.Rename(r.path(EndpointsFile), r.path(spareEndpointsFile)) == nil {
		return nil
	}
	if err := os.Remove(r.path(EndpointsFile)); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}
