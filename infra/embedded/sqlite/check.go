package sqlite

import (
	"context"
	"fmt"
)

// Check reads every page, and returns ErrDamaged for the first fault. Others may
// use the store meanwhile.
func (s *Store) Check(ctx context.Context) error {
	return s.readers.use(ctx, func(c *conn) error {
		r, err := c.first("PRAGMA quick_check(1)")
		if err != nil {
			return err
		}
		if fault := r.text(0); fault != "ok" {
			return fmt.Errorf("%w: %s", ErrDamaged, fault)
		}
		// The last page of a long item holds nothing but its text, which the check above does not judge.
		r, err = c.first("SELECT part FROM items WHERE NOT json_valid(data)")
		if part := r.text(0); err == nil && part != "" {
			return fmt.Errorf("%w: an item of %.100q is not JSON", ErrDamaged, part)
		}
		return err
	})
}
