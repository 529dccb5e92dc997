package main

import (
	"fmt"
	"io"
	"os"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// maxFileBytes is far above a stop list of 100,000 names.
const maxFileBytes = 16 << 20

// line is a line of a file that is not blank, without the space around it.
type line struct {
	number int
	text   string
}

// readText reads a text file, or standard input for "-". It takes UTF-8, and
// UTF-16 with a byte order mark.
func (s *session) readText(path string) ([]byte, error) {
	in := s.cmd.InOrStdin()
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		defer func() { _ = file.Close() }()
		in = file
	}
	data, err := io.ReadAll(io.LimitReader(transform.NewReader(in, unicode.BOMOverride(transform.Nop)), maxFileBytes+1))
	switch {
	case err != nil:
		return nil, fmt.Errorf("read %s: %w", path, err)
	case len(data) > maxFileBytes:
		return nil, fmt.Errorf("%s is larger than %d MB; split it", path, maxFileBytes>>20)
	case !utf8.Valid(data) || strings.ContainsRune(string(data), 0):
		return nil, fmt.Errorf("%s is not text in UTF-8; save it in that encoding", path)
	}
	return data, nil
}

// readLines is readText by the line, with any line ends.
func (s *session) readLines(path string) ([]line, error) {
	data, err := s.readText(path)
	if err != nil {
		return nil, err
	}
	var lines []line
	for i, text := range strings.Split(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(data)), "\n") {
		if text = strings.TrimSpace(text); text != "" {
			lines = append(lines, line{i + 1, text})
		}
	}
	return lines, nil
}

// readPassword reads a file that holds a password and nothing else.
func (s *session) readPassword(path string) (string, error) {
	lines, err := s.readLines(path)
	if err != nil {
		return "", err
	}
	if len(lines) != 1 {
		return "", fmt.Errorf("%s has %d lines of text; it must hold one password", path, len(lines))
	}
	return lines[0].text, nil
}
