package s3_test

import (
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/aws/aws-sdk-go-v2/aws"
	awss3 "github.com/aws/aws-sdk-go-v2/service/s3"

	"dpnic/core/store/blob"
	"dpnic/infra/aws/s3"
)

// moto takes one request at a time, so it never gives this answer.
func TestARacedPutHasChanged(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader(http.StatusConflict)
		_, _ = io.WriteString(w, "<Error><Code>ConditionalRequestConflict</Code></Error>")
	}))
	defer server.Close()
	client := awss3.New(awss3.Options{
		Region: "eu-central-1", BaseEndpoint: &server.URL, UsePathStyle: true, HTTPClient: server.Client(),
		Credentials: aws.AnonymousCredentials{}, Retryer: aws.NopRetryer{},
	})
	err := s3.New(client, "objects").Put(t.Context(), "a", strings.NewReader("x"), blob.Condition{Absent: true})
	if !errors.Is(err, blob.ErrChanged) {
		t.Errorf("Put = %v", err)
	}
}
