package process

import (
	"bytes"
	"fmt"
	"os"
	"strings"
	"time"
)

// CPU returns the processor time that the running server has used, in steps of 10 ms. It needs Linux.
func (s *Server) CPU() (time.Duration, error) {
	stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", s.process.Pid))
	if err != nil {
		return 0, err
	}
	// The user's and the system's ticks are the 12th and 13th fields after the program's name.
	fields := strings.Fields(string(stat[bytes.LastIndexByte(stat, ')')+1:]))
	var user, system time.Duration
	if _, err := fmt.Sscan(strings.Join(fields[min(11, len(fields)):], " "), &user, &system); err != nil {
		return 0, fmt.Errorf("read the processor time: %w", err)
	}
	return (user + system) * 10 * time.Millisecond, nil
}
