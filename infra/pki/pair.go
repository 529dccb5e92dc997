package pki

import (
	"os"

	"dpnic/infra/folder"
)

// Pair is a certificate and its private key, in PEM.
type Pair struct{ Cert, Key []byte }

// ReadPair reads a pair from its two files.
func ReadPair(certFile, keyFile string) (p Pair, err error) {
	if p.Cert, err = os.ReadFile(certFile); err != nil {
		return p, err
	}
	p.Key, err = os.ReadFile(keyFile)
	return p, err
}

// Write stores a pair in two files. Only its owner can read the key's.
func (p Pair) Write(certFile, keyFile string) error {
	if err := folder.WriteFile(keyFile, p.Key, 0o600); err != nil {
		return err
	}
	return folder.WriteFile(certFile, p.Cert, 0o644)
}
