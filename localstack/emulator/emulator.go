// Package emulator reaches an emulator of AWS, for tests and for the local runner.
package emulator

import (
	"errors"
	"fmt"
	"net/netip"
	"net/url"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/credentials"
)

const (
	// Region is where everything is made.
	Region = "us-east-1"
	// Dummy serves as both an access key and its secret.
	Dummy = "testing"
	// MotoVariable holds moto's URL.
	MotoVariable = "DPNIC_MOTO"
)

// Config returns a configuration whose clients reach the endpoint and nothing
// else. It is not loaded, so it consults no profile, variable or metadata service.
func Config(endpoint string) aws.Config {
	return aws.Config{
		Region:       Region,
		Credentials:  credentials.NewStaticCredentialsProvider(Dummy, Dummy, ""),
		BaseEndpoint: &endpoint,
	}
}

// Variables give a process that loads its own configuration the same as Config.
// The access key tells its calls from others'.
func Variables(endpoint, accessKey string) map[string]string {
	return map[string]string{
		"AWS_ENDPOINT_URL":          endpoint,
		"AWS_REGION":                Region,
		"AWS_ACCESS_KEY_ID":         accessKey,
		"AWS_SECRET_ACCESS_KEY":     Dummy,
		"AWS_EC2_METADATA_DISABLED": "true",
	}
}

// ParseMoto reads the value of MotoVariable.
func ParseMoto(value string) (*url.URL, error) {
	if value == "" {
		return nil, errors.New(MotoVariable + " is not set: run this under .ci/with-moto")
	}
	if u, err := url.Parse(value); err == nil && u.Scheme == "http" {
		if addr, err := netip.ParseAddrPort(u.Host); err == nil && addr.Addr().IsLoopback() {
			return u, nil
		}
	}
	return nil, fmt.Errorf("%s is %q, not a loopback URL such as http://127.0.0.1:5000", MotoVariable, value)
}
