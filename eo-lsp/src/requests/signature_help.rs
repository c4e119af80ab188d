use eo_analysis::ide;
use tower_lsp_server::ls_types::*;

use crate::snapshot::Snapshot;

pub(crate) fn help(snapshot: &Snapshot, params: &SignatureHelpParams) -> Option<SignatureHelp> {
    let (file, offset) = snapshot.place(&params.text_document_position_params)?;
    let found = ide::signature_help(&snapshot.db, file, offset);
    let signatures: Vec<_> = found.iter().map(|signature| information(snapshot, signature)).collect();
    let active_parameter = signatures.first()?.active_parameter;
    Some(SignatureHelp { signatures, active_signature: Some(0), active_parameter })
}

fn information(snapshot: &Snapshot, signature: &ide::Signature) -> SignatureInformation {
    let has_offsets = snapshot.session.can.mark_parameter_offsets;
    let mut start = 1;
    let parameters = signature.parameters.iter().map(|name| {
        let span = [start, start + name.encode_utf16().count() as u32];
        start = span[1] + 1;
        let label = if has_offsets {
            ParameterLabel::LabelOffsets(span)
        } else {
            ParameterLabel::Simple(name.clone())
        };
        ParameterInformation { label, documentation: None }
    });
    SignatureInformation {
        label: format!("[{}] > {}", signature.parameters.join(" "), signature.name),
        documentation: snapshot
            .documentation(&signature.documentation, snapshot.session.can.show_signatures_in_markdown),
        parameters: Some(parameters.collect()),
        active_parameter: Some(signature.active.unwrap_or(signature.parameters.len()) as u32),
    }
}
