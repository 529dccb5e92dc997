//go:build outside && linux

package endurance_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"dpnic/core/model/names"
	"dpnic/infra/embedded/local"
	"dpnic/infra/testing/process"
)

// mountSmallDisk mounts a tmpfs on dir, until the test ends.
func mountSmallDisk(t *testing.T, dir string) error {
	if err := syscall.Mount("tmpfs", dir, "tmpfs", 0, "size=8m,mode=0755"); err != nil {
		return err
	}
	t.Cleanup(func() {
		if err := syscall.Unmount(dir, syscall.MNT_DETACH); err != nil {
			t.Error(err)
		}
	})
	return nil
}

// fillDisk takes all the room that is left, with the file at path.
func (r *serverFixture) fillDisk(path string) {
	r.Helper()
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	r.must(err)
	for page := make([]byte, 4096); err == nil; {
		_, err = f.Write(page)
	}
	if !errors.Is(err, syscall.ENOSPC) {
		r.Fatal(err)
	}
	r.must(f.Close())
}

// expectReadsAlone checks that Beta can log in and read, but buy nothing. Alpha has the domain.
func (r *serverFixture) expectReadsAlone(name names.Domain, saying string) {
	r.Helper()
	r.must(r.readsWork())
	session := r.session(beta)
	r.must(expect(session, check(name), 1000))
	r.must(expect(session, command("info", name, `<authInfo><pw>Wrong-2027</pw></authInfo>`), 2202))
	r.must(expect(session, command("info", name, `<authInfo><pw>Lypa-2027</pw></authInfo>`), 1000))
	r.must(session.LogOut())
	session = r.session(alpha)
	reply, err := session.Send(create(newName()))
	r.must(want(`(?s)code="2400".*`+saying, string(reply.Body), err))
	r.must(session.LogOut())
}

func TestAFullDiskStopsWritesAlone(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	unmounted := mountSmallDisk(t, dir)
	r, name := startIn(t, dir), newName()
	r.must(expect(r.session(alpha), create(name), 1000))
	r.drainQueues()
	if unmounted != nil {
		t.Logf("no disk can be mounted (%v), so file sizes are capped, and a start on a full disk is not tried", unmounted)
		r.must(r.CapFiles(0))
		r.expectReadsAlone(name, "")
		r.must(r.CapFiles(process.NoLimit))
		r.must(r.servesAll())
		return
	}
	filler := filepath.Join(dir, "filler")
	for _, step := range []struct {
		name string
		do   func()
	}{
		{"under a running server", func() { r.fillDisk(filler) }},
		{"after a stop", func() {
			r.must(r.Stop())
			r.must(os.RemoveAll(filepath.Join(dir, local.ZonesDir)))
			r.fillDisk(filler)
			r.serve(dir)
		}},
		{"after a crash", func() {
			r.Kill()
			// The server would do this, but the fixture deletes a file that it finds.
			r.must(os.Rename(filepath.Join(dir, local.EndpointsFile), filepath.Join(dir, ".endpoints-spare")))
			r.must(os.Remove(filepath.Join(dir, local.StoreFile+"-shm")))
			r.fillDisk(filler)
			r.serve(dir)
		}},
	} {
		t.Log("the disk is full", step.name)
		// A new start leaves the log no room to spare.
		r.must(r.Stop())
		r.serve(dir)
		name = newName()
		r.must(expect(r.session(alpha), create(name), 1000))
		r.drainQueues()
		step.do()
		r.expectReadsAlone(name, "disk is full")
		r.run("verify")
		r.run("export", filepath.Join(t.TempDir(), "all.jsonl"))
		out, err := dpnic.Run(t.Context(), dir, "doctor")
		if r.must(want(`failed +disk +it is full`, string(out), nil)); err == nil {
			t.Error("doctor exits with 0")
		}
		_, err = dpnic.Run(t.Context(), dir, "registrar", "deposit", string(beta), "1.00", "--ref", step.name)
		r.must(want(`disk is full; make room`, fmt.Sprint(err), nil))

		r.must(os.Remove(filler))
		// The server sees another process's write, and then makes its own.
		r.run("stoplist", "add", "a"+string(name))
		reply, err := r.session(beta).Send(check("a" + name))
		r.must(want(`avail="(0|false)"`, string(reply.Body), err))
		r.must(r.servesAll())
		r.drainQueues()
	}
	r.run("verify")
}
