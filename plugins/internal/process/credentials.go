package process

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"time"

	"github.com/wishbone/wishbone/plugins/internal/protocol"
)

// credentials returns the host's side of mutual TLS, and the environment that gives
// the plugin its side. go-plugin's AutoMTLS would have the plugin make its own
// certificate, which Python's standard library cannot do.
func credentials() (*tls.Config, []string, error) {
	hostCert, hostKey, err := selfSigned("Wishbone host", x509.ExtKeyUsageClientAuth)
	if err != nil {
		return nil, nil, err
	}
	cert, key, err := selfSigned("Wishbone plugin", x509.ExtKeyUsageServerAuth)
	if err != nil {
		return nil, nil, err
	}
	config, err := protocol.MutualTLS(hostCert, hostKey, cert)
	return config, []string{
		protocol.EnvCert + "=" + string(cert), protocol.EnvKey + "=" + string(key), protocol.EnvHostCert + "=" + string(hostCert),
	}, err
}

// selfSigned uses P-256, the curve that every gRPC library accepts.
func selfSigned(name string, usage x509.ExtKeyUsage) (cert, key []byte, err error) {
	private, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return nil, nil, err
	}
	template := &x509.Certificate{
		Subject: pkix.Name{CommonName: name}, DNSNames: []string{"localhost"},
		NotBefore: time.Now().Add(-time.Hour), NotAfter: time.Now().AddDate(1, 0, 0),
		KeyUsage: x509.KeyUsageDigitalSignature | x509.KeyUsageCertSign, ExtKeyUsage: []x509.ExtKeyUsage{usage},
		IsCA: true, BasicConstraintsValid: true,
	}
	if cert, err = x509.CreateCertificate(rand.Reader, template, template, private.Public(), private); err != nil {
		return nil, nil, err
	}
	if key, err = x509.MarshalPKCS8PrivateKey(private); err != nil {
		return nil, nil, err
	}
	return pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: cert}), pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}), nil
}
