"""A private certificate authority, with one certificate for a server and a client."""

from datetime import UTC, datetime, timedelta
from ipaddress import ip_address

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec


def write_certificates(folder):
    """Writes ca.crt, own.crt and own.key."""
    keys = {name: ec.generate_private_key(ec.SECP256R1()) for name in ("ca", "own")}
    now = datetime.now(UTC)
    signing = x509.KeyUsage(
        digital_signature=False,
        content_commitment=False,
        key_encipherment=False,
        data_encipherment=False,
        key_agreement=False,
        key_cert_sign=True,
        crl_sign=False,
        encipher_only=False,
        decipher_only=False,
    )
    extensions = {
        "ca": [x509.BasicConstraints(ca=True, path_length=None), signing],
        "own": [x509.SubjectAlternativeName([x509.IPAddress(ip_address("127.0.0.1"))])],
    }
    for name, key in keys.items():
        builder = x509.CertificateBuilder(
            x509.Name.from_rfc4514_string("CN=ca"),
            x509.Name.from_rfc4514_string(f"CN={name}"),
            key.public_key(),
            x509.random_serial_number(),
            now - timedelta(days=1),
            now + timedelta(days=1),
        )
        for extension in extensions[name]:
            builder = builder.add_extension(extension, critical=name == "ca")
        builder = builder.add_extension(
            x509.SubjectKeyIdentifier.from_public_key(key.public_key()), critical=False
        )
        issuer = x509.AuthorityKeyIdentifier.from_issuer_public_key(keys["ca"].public_key())
        certificate = builder.add_extension(issuer, critical=False).sign(
            keys["ca"], hashes.SHA256()
        )
        (folder / f"{name}.crt").write_bytes(certificate.public_bytes(serialization.Encoding.PEM))
    form = (
        serialization.Encoding.PEM,
        serialization.PrivateFormat.PKCS8,
        serialization.NoEncryption(),
    )
    (folder / "own.key").write_bytes(keys["own"].private_bytes(*form))
