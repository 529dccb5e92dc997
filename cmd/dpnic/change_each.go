package main

import (
	"fmt"

	"dpnic/core/model/names"
)

// changeEach calls change, which reports whether it had anything to do, once
// for each name. A name that fails does not stop the rest.
func (s *session) changeEach(all []names.Domain, change func(names.Domain) (bool, error)) error {
	var (
		changed, failed int
		first           error
	)
	seen, progress, dry := map[names.Domain]bool{}, s.progress(), s.on("dry-run")
	for i, name := range all {
		if err := s.ctx.Err(); err != nil {
			return fmt.Errorf("stopped after %d of %d names; run it again to finish: %w", i, len(all), err)
		}
		if seen[name] {
			continue
		}
		seen[name] = true
		switch did, err := change(name); {
		case err != nil && len(all) == 1:
			return err
		case err != nil:
			s.out.printf("%s failed: %s\n", name, oneLine(err.Error()))
			if failed++; first == nil {
				first = fmt.Errorf("%s: %w", name, err)
			}
		case did:
			if changed++; dry {
				s.out.printf("%s\n", name)
			}
		}
		progress.printf("%d of %d names", i+1, len(all))
	}
	if dry {
		s.out.printf("%d of %d names would change.\n", changed, len(all))
	} else {
		s.out.printf("%d of %d names changed.\n", changed, len(all))
	}
	if first != nil {
		return fmt.Errorf("%d of %d names failed; the first was %w", failed, len(all), first)
	}
	return nil
}
