package users

import (
	"crypto/rand"
	"encoding/base64"
	"strings"
	"testing"

	"golang.org/x/crypto/argon2"

	"dpnic/core/model"
)

var productionHasher = hasher

// The tests guess hundreds of times. A hash states its own cost, so the real verifier checks these.
func init() {
	hasher = func(plain string) model.PasswordHash {
		salt, text := []byte(rand.Text()), base64.RawStdEncoding.EncodeToString
		return model.PasswordHash("$argon2id$v=19$m=8,t=1,p=1$" + text(salt) + "$" + text(argon2.IDKey([]byte(plain), salt, 1, 8, 1, 32)))
	}
}

func TestPasswordsAreHashedAtFullCostOutsideTheseTests(t *testing.T) {
	if hash := string(productionHasher("Kalyna-2468")); !strings.HasPrefix(hash, "$argon2id$v=19$m=19456,t=2,p=1$") {
		t.Errorf("got %s", hash)
	}
}
