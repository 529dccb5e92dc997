package emulator

import (
	"crypto/rand"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
)

// SendEmailPath is the path of SES v2's SendEmail.
const SendEmailPath = "/v2/email/outbound-emails"

// Mail is an SES v2 SendEmail call.
type Mail struct {
	From             string
	To               []string // with Cc and Bcc
	ConfigurationSet string
	// Raw is the message, if it was sent as raw content.
	Raw []byte
}

// CopyMail hands keep each mail that next accepts. If keep fails, so does the call.
func CopyMail(next http.RoundTripper, keep func(Mail) error) http.RoundTripper {
	return Transport(func(r *http.Request) (*http.Response, error) {
		if r.URL.Path != SendEmailPath {
			return next.RoundTrip(r)
		}
		r = r.Clone(r.Context())
		request, err := Buffer(&r.Body)
		if err != nil {
			return nil, err
		}
		response, err := next.RoundTrip(r)
		if err != nil || response.StatusCode != http.StatusOK {
			return response, err
		}
		mail, err := ParseMail(request)
		if err == nil {
			err = keep(mail)
		}
		if err != nil {
			_ = response.Body.Close()
			return nil, err
		}
		return response, nil
	})
}

// AcceptMail answers SendEmail for an emulator that has no SES v2.
func AcceptMail(next http.RoundTripper) http.RoundTripper {
	return Transport(func(r *http.Request) (*http.Response, error) {
		if r.URL.Path != SendEmailPath {
			return next.RoundTrip(r)
		}
		return Answer(http.StatusOK, fmt.Sprintf(`{"MessageId":%q}`, rand.Text())), nil
	})
}

// ParseMail reads the body of a SendEmail call.
func ParseMail(request []byte) (Mail, error) {
	var in struct {
		FromEmailAddress     string
		ConfigurationSetName string
		Destination          struct{ ToAddresses, CcAddresses, BccAddresses []string }
		Content              struct{ Raw struct{ Data []byte } }
	}
	if err := json.Unmarshal(request, &in); err != nil {
		return Mail{}, fmt.Errorf("read a SendEmail call: %w", err)
	}
	return Mail{
		From:             in.FromEmailAddress,
		To:               slices.Concat(in.Destination.ToAddresses, in.Destination.CcAddresses, in.Destination.BccAddresses),
		ConfigurationSet: in.ConfigurationSetName,
		Raw:              in.Content.Raw.Data,
	}, nil
}
