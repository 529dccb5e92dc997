package local_test

import (
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"strings"
	"testing"

	"dpnic/core/model/names"
	"dpnic/infra/embedded/local"
	"dpnic/infra/testing/localtest"
)

func TestADemosRegistrarsCanLogInToThePortal(t *testing.T) {
	d := localtest.Start(t, "dpua")
	var at map[string]string
	d.Must(json.Unmarshal([]byte(d.File(local.EndpointsFile)), &at))
	for _, id := range []names.Registrar{"dp.alpha", "dp.beta"} {
		jar, err := cookiejar.New(nil)
		d.Must(err)
		client := http.Client{Transport: &http.Transport{}, Jar: jar}
		response, err := client.PostForm(at["http"]+"/portal/login", url.Values{"name": {string(id)}, "password": {d.Password(id)}})
		d.Must(err)
		page, err := io.ReadAll(response.Body)
		d.Must(errors.Join(err, response.Body.Close()))
		if !strings.Contains(string(page), "/portal/logout") {
			t.Errorf("%s: %s\n%s", id, response.Status, page)
		}
	}
}
