package rdap_test

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"dpnic/core/frontend/rdap"
	"dpnic/core/policy"
	"dpnic/infra/testing/fixture"
)

func TestAnAnswerNamesOnlyTheExtensionsThatItUses(t *testing.T) {
	b := fixture.New(t, policy.DPUA)
	b.NewDomain(fixture.Alpha, "lypa.dp.ua", "ns.example.net")
	handler := rdap.New(b.Registry, func(*http.Request) time.Duration { return 0 }, b.Log)
	const plain, extended = "rdap_level_0", "rdap_level_0 redacted"
	for query, want := range map[string]string{
		"help": extended, "domain/lypa.dp.ua": extended, "entity/alpha": extended,
		"nameserver/ns.example.net": plain, "entity/dp.alpha": plain, "domain/none.dp.ua": plain,
	} {
		w := httptest.NewRecorder()
		handler.ServeHTTP(w, httptest.NewRequest(http.MethodGet, rdap.Path+query, nil))
		var got struct{ RDAPConformance []string }
		if b.Must(json.Unmarshal(w.Body.Bytes(), &got)); strings.Join(got.RDAPConformance, " ") != want {
			t.Errorf("%s: got %q, want %q", query, got.RDAPConformance, want)
		}
	}
}
